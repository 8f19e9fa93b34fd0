# Each address is pinned to a commit. "not checked" means that nobody has confirmed the licence.

countries/country_to_continent.csv:
  url: https://raw.githubusercontent.com/Albert-GM/TFM/2574f7cd1411ff253d045c7dff894de36659aae8/data/raw/country_to_continent.csv
  sha256: "b5bbaf12af3a72e3b347017f17e959cc05070c39bedf33ffb058118603ed2d69"
  bytes: 12085
  credit: Publisher unknown (copy kept with the thesis)
  licence: not checked

countries/tableconvert_iso.csv:
  url: https://raw.githubusercontent.com/Albert-GM/TFM/2574f7cd1411ff253d045c7dff894de36659aae8/data/raw/tableconvert_iso.csv
  sha256: "b5c5c214b44e26c48006704a1c6d7d8efca495b204d2f98cd5fdf81d05038328"
  bytes: 11452
  credit: Publisher unknown (copy kept with the thesis)
  licence: not checked

openflights/airports.dat:
  url: https://raw.githubusercontent.com/jpatokal/openflights/5a0360255a5a2ff2b9f1e9cb199716da68a8a33f/data/airports.dat
  sha256: "9387cdb38df5bd664da823f8ccb69fdd9b33a1888f5b7cca09c34a3cd9ff59f9"
  bytes: 1127225
  credit: OpenFlights
  licence: ODbL

openflights/countries.dat:
  url: https://raw.githubusercontent.com/jpatokal/openflights/5a0360255a5a2ff2b9f1e9cb199716da68a8a33f/data/countries.dat
  sha256: "5cbd1a7da0f4f8003f595d22d80f025f483caad7a0672354ef9bc70221d348ed"
  bytes: 5989
  credit: OpenFlights
  licence: ODbL

openflights/routes.dat:
  url: https://raw.githubusercontent.com/jpatokal/openflights/5a0360255a5a2ff2b9f1e9cb199716da68a8a33f/data/routes.dat
  sha256: "bd373706238134f619c624c606dccc74c05c2582a977c489c81de501735f2390"
  bytes: 2377148
  credit: OpenFlights
  licence: ODbL

worldbank/API_ST.INT.ARVL_DS2_en_csv_v2.csv:
  url: https://raw.githubusercontent.com/rjutha/International-Tourism-Data-Project/e86a47b3216edeb4430e981a41a3b854f77b3ceb/data/raw_files/International%20tourism%2C%20number%20of%20arrivals.csv
  sha256: "592c1f5c5a2397eb3e0fd7cc611273ce04ee4f555516f034b77731c6d6a18575"
  bytes: 123055
  credit: World Bank, World Development Indicators (third-party copy)
  licence: not checked

worldbank/API_ST.INT.DPRT_DS2_en_csv_v2.csv:
  url: https://raw.githubusercontent.com/rjutha/International-Tourism-Data-Project/e86a47b3216edeb4430e981a41a3b854f77b3ceb/data/raw_files/International%20tourism%2C%20number%20of%20departures.csv
  sha256: "f6a7b9793134ddbdce412e1495ba403eb0d79bae84e7e267756fefcfa273f465"
  bytes: 98797
  credit: World Bank, World Development Indicators (third-party copy)
  licence: not checked

worldbank/country_population.csv:
  url: https://raw.githubusercontent.com/Albert-GM/TFM/2574f7cd1411ff253d045c7dff894de36659aae8/data/raw/country_population.csv
  sha256: "953b6fa99a781472905df4b805e5e2dc90777a557e825af9db1271f74c6c1c24"
  bytes: 177658
  credit: World Bank, World Development Indicators (third-party copy)
  licence: not checked

climate/cckp_historical_data_0.xls:
  url: https://raw.githubusercontent.com/IDZ145/Meme-Team-Data-Farmer/58deac299c42daa4fe04a2d8b253c7b68388b4dc/Data/cckp_historical_data_0.xls
  sha256: "a27768d934f8f0ba90e811844f35667678171af28febae880ffb3a5e4db7a2f0"
  bytes: 385024
  credit: World Bank CCKP (CRU)
  licence: not checked

climate/country-capitals.csv:
  url: https://raw.githubusercontent.com/juancprzs/hierarchical-clustering-example/465f67a0aabe779e55332e1c072bcafb9ba2f628/country-capitals.csv
  sha256: "dbdf07949a18b2879e976bd93d2ddbf40aa2af7fdb736a09f056a022595e672b"
  bytes: 13878
  credit: Publisher unknown
  licence: not checked

covid20/before_measures.csv:
  url: https://raw.githubusercontent.com/ADelau/proj0016-epidemic-data/42303fde5ab9a4af15c8d114e71adc30db482740/data.csv
  sha256: "c0d1c602ab49f24fbfca9b280309718dcfc4b7b89cca4a1aa9ef22d9c4a8ef71"
  bytes: 1639
  credit: A simulated city, from course PROJ0016 at the University of Liège
  licence: not checked

covid20/masks_and_distancing.csv:
  url: https://raw.githubusercontent.com/ADelau/proj0016-epidemic-data/42303fde5ab9a4af15c8d114e71adc30db482740/Cov_invaders.csv
  sha256: "f7b7e8871f2e432eafca3e61b13bba085a3eb64aebb298f90afd38b365e941e3"
  bytes: 4853
  credit: A simulated city, from course PROJ0016 at the University of Liège
  licence: not checked

covid20/stats/age.json:
  url: https://raw.githubusercontent.com/ADelau/proj0016-epidemic-data/42303fde5ab9a4af15c8d114e71adc30db482740/stats/age.json
  sha256: "92193e9cfe6d9f6cf6b129340bcc9e452f0b56b94084f9753d1d81fe622dc3cc"
  bytes: 784
  credit: A simulated city, from course PROJ0016 at the University of Liège
  licence: not checked

covid20/stats/communities.json:
  url: https://raw.githubusercontent.com/ADelau/proj0016-epidemic-data/42303fde5ab9a4af15c8d114e71adc30db482740/stats/communities.json
  sha256: "de0aa1c2661e322dadbd713dcb8b0f73bb5522e569f881bd485b42ecf99d799c"
  bytes: 15885
  credit: A simulated city, from course PROJ0016 at the University of Liège
  licence: not checked

covid20/stats/households.json:
  url: https://raw.githubusercontent.com/ADelau/proj0016-epidemic-data/42303fde5ab9a4af15c8d114e71adc30db482740/stats/households.json
  sha256: "122350b732736eb1720009fda749fe9d0dceb515d7daaaf559cbf0fc82d7eaf1"
  bytes: 64
  credit: A simulated city, from course PROJ0016 at the University of Liège
  licence: not checked

covid20/stats/schools.json:
  url: https://raw.githubusercontent.com/ADelau/proj0016-epidemic-data/42303fde5ab9a4af15c8d114e71adc30db482740/stats/schools.json
  sha256: "a7cc4400c9dd3c9602f1141c02c055bdefbf4dd035a3f238b8cbea2256f13e6b"
  bytes: 1088
  credit: A simulated city, from course PROJ0016 at the University of Liège
  licence: not checked

covid20/stats/workplaces.json:
  url: https://raw.githubusercontent.com/ADelau/proj0016-epidemic-data/42303fde5ab9a4af15c8d114e71adc30db482740/stats/workplaces.json
  sha256: "48661bcb46d305b4d07f4cb81320f5595a77b5c8c0f1b52b8d800eed831d19d9"
  bytes: 2410
  credit: A simulated city, from course PROJ0016 at the University of Liège
  licence: not checked

flunet/Africa_2004-2010.csv:
  url: https://raw.githubusercontent.com/cobeylab/imprinting/266f9cdf2f2d95745e6627a64c35eecdc6fe07e3/data-raw/who/africa/Africa_2004-2010.csv
  sha256: "0fe3f9e8259322414b6b83fb85e4ef2d7e5d8878f20a4aa3f603c9f3c29336a5"
  bytes: 1335790
  credit: WHO FluNet
  licence: CC BY-NC-SA 3.0 IGO (second-hand)

flunet/Africa_2011-2017.csv:
  url: https://raw.githubusercontent.com/cobeylab/imprinting/266f9cdf2f2d95745e6627a64c35eecdc6fe07e3/data-raw/who/africa/Africa_2011-2017.csv
  sha256: "f6b8784c579600d8e9a3714e389aefa50c34ab141fd4c33f60cebb66f096b5bb"
  bytes: 1414156
  credit: WHO FluNet
  licence: CC BY-NC-SA 3.0 IGO (second-hand)

flunet/Africa_2018-2022.csv:
  url: https://raw.githubusercontent.com/cobeylab/imprinting/266f9cdf2f2d95745e6627a64c35eecdc6fe07e3/data-raw/who/africa/Africa_2018-2022.csv
  sha256: "b193da2e3784c5405e24ade56c628166b4be10d3680f034f1a193264a7bce6f4"
  bytes: 886308
  credit: WHO FluNet
  licence: CC BY-NC-SA 3.0 IGO (second-hand)

flunet/Americas_2008-2012.csv:
  url: https://raw.githubusercontent.com/cobeylab/imprinting/266f9cdf2f2d95745e6627a64c35eecdc6fe07e3/data-raw/who/americas/Americas_2008-2012.csv
  sha256: "06a3679bc456c8f7da74cc421a26c44f09b06f5743c7df376922d9221959690a"
  bytes: 1510504
  credit: WHO FluNet
  licence: CC BY-NC-SA 3.0 IGO (second-hand)

flunet/Americas_2013-2017.csv:
  url: https://raw.githubusercontent.com/cobeylab/imprinting/266f9cdf2f2d95745e6627a64c35eecdc6fe07e3/data-raw/who/americas/Americas_2013-2017.csv
  sha256: "305f688328ed5368d0eebd4b09917c35a4a6a668328b8020d3a55ce5e3e91dfd"
  bytes: 1527291
  credit: WHO FluNet
  licence: CC BY-NC-SA 3.0 IGO (second-hand)

flunet/Americas_2018-2022.csv:
  url: https://raw.githubusercontent.com/cobeylab/imprinting/266f9cdf2f2d95745e6627a64c35eecdc6fe07e3/data-raw/who/americas/Americas_2018-2022.csv
  sha256: "3f205ebef54c8b85c50decbf815395a05027ccc36b0aa35d6e9bb7d7d0607ad4"
  bytes: 1327989
  credit: WHO FluNet
  licence: CC BY-NC-SA 3.0 IGO (second-hand)

flunet/Eastern_mediterranean_2011-2017.csv:
  url: https://raw.githubusercontent.com/cobeylab/imprinting/266f9cdf2f2d95745e6627a64c35eecdc6fe07e3/data-raw/who/eastern_mediterranean/Eastern_mediterranean_2011-2017.csv
  sha256: "fbf43c1479baa01f03ce9909b70a7b8e99cab60c18b1d935a1896494a2420a1c"
  bytes: 861831
  credit: WHO FluNet
  licence: CC BY-NC-SA 3.0 IGO (second-hand)

flunet/Eastern_mediterranean_2014-2010.csv:
  url: https://raw.githubusercontent.com/cobeylab/imprinting/266f9cdf2f2d95745e6627a64c35eecdc6fe07e3/data-raw/who/eastern_mediterranean/Eastern_mediterranean_2014-2010.csv
  sha256: "24715f7249a9db0dd4772ec525a54396359cf5efff6f4b0b14b0e4e93dd945dc"
  bytes: 815521
  credit: WHO FluNet
  licence: CC BY-NC-SA 3.0 IGO (second-hand)

flunet/Eastern_mediterranean_2018-2022.csv:
  url: https://raw.githubusercontent.com/cobeylab/imprinting/266f9cdf2f2d95745e6627a64c35eecdc6fe07e3/data-raw/who/eastern_mediterranean/Eastern_mediterranean_2018-2022.csv
  sha256: "6bd2899add4ff6b31a7746605e1a2528b473ad59552499cb585e6cc9b0587aec"
  bytes: 546191
  credit: WHO FluNet
  licence: CC BY-NC-SA 3.0 IGO (second-hand)

flunet/Europe_2005-2010.csv:
  url: https://raw.githubusercontent.com/cobeylab/imprinting/266f9cdf2f2d95745e6627a64c35eecdc6fe07e3/data-raw/who/europe/Europe_2005-2010.csv
  sha256: "ebba118f9cd4e4261561c99dfc05a639ddd83576259baadc4108587666e61613"
  bytes: 1756277
  credit: WHO FluNet
  licence: CC BY-NC-SA 3.0 IGO (second-hand)

flunet/Europe_2011-2017.csv:
  url: https://raw.githubusercontent.com/cobeylab/imprinting/266f9cdf2f2d95745e6627a64c35eecdc6fe07e3/data-raw/who/europe/Europe_2011-2017.csv
  sha256: "1ac6535731bfbd9be3db5a09e687160e5f0afcfa99ad9cd190ee997c11dafe3b"
  bytes: 2162198
  credit: WHO FluNet
  licence: CC BY-NC-SA 3.0 IGO (second-hand)

flunet/Europe_2018-2022.csv:
  url: https://raw.githubusercontent.com/cobeylab/imprinting/266f9cdf2f2d95745e6627a64c35eecdc6fe07e3/data-raw/who/europe/Europe_2018-2022.csv
  sha256: "0919913f1ffb62847ff7d4ff88912119850a9e4326edf2a45e79219f8713d887"
  bytes: 1343644
  credit: WHO FluNet
  licence: CC BY-NC-SA 3.0 IGO (second-hand)

flunet/Southeast_Asia_2005-2010.csv:
  url: https://raw.githubusercontent.com/cobeylab/imprinting/266f9cdf2f2d95745e6627a64c35eecdc6fe07e3/data-raw/who/southeast_asia/Southeast_Asia_2005-2010.csv
  sha256: "a4f69c81f6308f2dafd916b75d9898063ac81c25a5076dd5d0b7f303fb0c4d59"
  bytes: 391116
  credit: WHO FluNet
  licence: CC BY-NC-SA 3.0 IGO (second-hand)

flunet/Southeast_Asia_2011-2017.csv:
  url: https://raw.githubusercontent.com/cobeylab/imprinting/266f9cdf2f2d95745e6627a64c35eecdc6fe07e3/data-raw/who/southeast_asia/Southeast_Asia_2011-2017.csv
  sha256: "d614c7b736b73b7d2eb454284b0d4123ef62faf7839b33997b01ce2bd5306368"
  bytes: 487635
  credit: WHO FluNet
  licence: CC BY-NC-SA 3.0 IGO (second-hand)

flunet/Southeast_Asia_2018-2022.csv:
  url: https://raw.githubusercontent.com/cobeylab/imprinting/266f9cdf2f2d95745e6627a64c35eecdc6fe07e3/data-raw/who/southeast_asia/Southeast_Asia_2018-2022.csv
  sha256: "5067232583823b292489d58e4dcc56aba3b8f405ec5c92ac3cf77b2ec109d7eb"
  bytes: 310751
  credit: WHO FluNet
  licence: CC BY-NC-SA 3.0 IGO (second-hand)

flunet/Western_pacific_2004-2010.csv:
  url: https://raw.githubusercontent.com/cobeylab/imprinting/266f9cdf2f2d95745e6627a64c35eecdc6fe07e3/data-raw/who/western_pacific/Western_pacific_2004-2010.csv
  sha256: "0aae41179fb782d1c95af7979e595a8b44b0781ffb0506f196e766c658674e95"
  bytes: 685205
  credit: WHO FluNet
  licence: CC BY-NC-SA 3.0 IGO (second-hand)

flunet/Western_pacific_2011-2017.csv:
  url: https://raw.githubusercontent.com/cobeylab/imprinting/266f9cdf2f2d95745e6627a64c35eecdc6fe07e3/data-raw/who/western_pacific/Western_pacific_2011-2017.csv
  sha256: "a043355271ce9153fcaeed84fa53e750478bce63750d9192c4a29162567f823a"
  bytes: 727400
  credit: WHO FluNet
  licence: CC BY-NC-SA 3.0 IGO (second-hand)

flunet/Western_pacific_2018-2022.csv:
  url: https://raw.githubusercontent.com/cobeylab/imprinting/266f9cdf2f2d95745e6627a64c35eecdc6fe07e3/data-raw/who/western_pacific/Western_pacific_2018-2022.csv
  sha256: "4781339ce4b4e67f96a4c0d1e324468924b02d76c9c4bdad9498ed00fb5b4619"
  bytes: 446573
  credit: WHO FluNet
  licence: CC BY-NC-SA 3.0 IGO (second-hand)

ilinet/national/ILINet.csv:
  url: https://raw.githubusercontent.com/bkarduck/SI_671_Final_Project/eda707c96d2468bae1326c6a4c4a4f889894da98/ILINet.csv
  sha256: "4cf77e05f3249151e2df775296bdaa5a6d0be897cc5e6185065f8df92649dfd2"
  bytes: 101280
  credit: US CDC FluView
  licence: not checked

ilinet/states/ILINet.csv:
  url: https://raw.githubusercontent.com/ablee381/flu_visualization/eac146c02932efc2f85ae9b58222437c99af7e37/data/ILINet.csv
  sha256: "258174f872377d1a7b7cf67d082c2cdcd2cbfd95f0e467956d015a5b656ace14"
  bytes: 2132764
  credit: US CDC FluView
  licence: not checked

italy/andamento-nazionale.csv:
  url: https://raw.githubusercontent.com/pcm-dpc/COVID-19/fc82987b9ebda01fe8e5b59d5667e3e00721edb9/dati-andamento-nazionale/dpc-covid19-ita-andamento-nazionale.csv
  sha256: "30f6a1bd3aa3d99d9072af0e9be8ab23c7cab78e09651e1017b37ae0b97a050b"
  bytes: 253811
  credit: Dipartimento della Protezione Civile
  licence: CC BY 4.0

jhu/time_series_covid19_confirmed_global.csv:
  url: https://raw.githubusercontent.com/wp-xyz/corona/b171a069f93bcd3f335188e689e8ff9481573a9d/data/time_series_covid19_confirmed_global.csv
  sha256: "e6234a59eec4359d2577358b5220e1a7e3da74c162913cdb7d882db1413f98c2"
  bytes: 1819904
  credit: Johns Hopkins University CSSE
  licence: not checked

jhu/time_series_covid19_deaths_global.csv:
  url: https://raw.githubusercontent.com/wp-xyz/corona/b171a069f93bcd3f335188e689e8ff9481573a9d/data/time_series_covid19_deaths_global.csv
  sha256: "4e87757a3e059c45650a1e1856614f8e339ee3c70653c378a7ba6f7b0ee8c72e"
  bytes: 1255258
  credit: Johns Hopkins University CSSE
  licence: not checked

jhu/vintage-2020/time_series_covid19_confirmed_global.csv:
  url: https://raw.githubusercontent.com/andrijaster/COVID19/26221b170fe1eae179378a55a1613d4992c40df8/data/time_series_covid19_confirmed_global.csv
  sha256: "c9b184cabd9e57524dbf345a64a65160282c0728f96d98620b549c66fc8ab457"
  bytes: 51379
  credit: Johns Hopkins University CSSE
  licence: not checked

jhu/vintage-2020/time_series_covid19_deaths_global.csv:
  url: https://raw.githubusercontent.com/andrijaster/COVID19/26221b170fe1eae179378a55a1613d4992c40df8/data/time_series_covid19_deaths_global.csv
  sha256: "b7b2ed1ee19e8d360cf63c45afdd98ad673b2f349ed5326eb2702a2edda9ca73"
  bytes: 43241
  credit: Johns Hopkins University CSSE
  licence: not checked

oecd/hours_worked_oecd.csv:
  url: https://raw.githubusercontent.com/TheEconomist/the-economist-gdp-per-hour-estimates/513d0913e3e53d691fc05ba5effc7d6e870e7618/source-data/hours_worked_oecd.csv
  sha256: "b10c4d4d61af8bd93f20b93f74b97fac47165f28f0654bea5044f97e6c684072"
  bytes: 110932
  credit: OECD
  licence: not checked

owid/owid-covid-data.csv.gz:
  url: https://raw.githubusercontent.com/ruxiz2020/covid19_dashboard/22dd3ebe879e69261a5c47bfab3de760c45aa573/data/owid-covid-data.csv
  sha256: "4f8c436238f91ba7f389272754f07b730bd9f783a7639d4a1a5747ae30032852"
  bytes: 772226
  credit: Our World in Data
  licence: not checked

oxcgrt/stringency.csv:
  url: https://raw.githubusercontent.com/OxCGRT/covid-policy-dataset/e7f66ee39654293b5c068efd2f195bd591dc27f6/data/timeseries_indices/OxCGRT_timeseries_StringencyIndex_v1.csv
  sha256: "c28b5bab905286ec94dd5e0ab822c00a7fe4c471b70dc66bf225529b01460c69"
  bytes: 2527943
  credit: Oxford COVID-19 Government Response Tracker
  licence: CC BY 4.0

trends/multiTimeline.csv:
  url: https://raw.githubusercontent.com/ywchiu/cdc_course/f19fb951e15f0fe607436b1bc0105320bcdf142f/data/multiTimeline.csv
  sha256: "402e03aeba07e8d02f3cc50031f1a2a2f21bf2e107e87d27c4acb4e194977547"
  bytes: 3699
  credit: Google Trends
  licence: not checked

worldbank/API_SH.MED.PHYS.ZS_DS2_en_csv_v2_993645.csv:
  url: https://raw.githubusercontent.com/ricky-ma/Epidemic-Matrix-Completion/f888c57d3d867676686258cc3e93f4bbc83ac87f/data/API_SH.MED.PHYS.ZS_DS2_en_csv_v2_993645.csv
  sha256: "9939952a7dfa6693318576a3dea8cc278069b5f095c89a4b50c543697b6b3ab2"
  bytes: 90338
  credit: World Bank WDI
  licence: not checked

worldbank/API_SH.PRV.SMOK_DS2_en_csv_v2_1004458.csv:
  url: https://raw.githubusercontent.com/ricky-ma/Epidemic-Matrix-Completion/f888c57d3d867676686258cc3e93f4bbc83ac87f/data/API_SH.PRV.SMOK_DS2_en_csv_v2_1004458.csv
  sha256: "6be03d4fcd13a249b330c9343839ded825bc0271a551bb6a01912fbb42a9384a"
  bytes: 78609
  credit: World Bank WDI
  licence: not checked

worldbank/covid_indicators.csv:
  url: https://raw.githubusercontent.com/Kipre/files/ff89e7d89b09762bc3e5a80856c90bbdc5f8605d/hosted/indicators.csv
  sha256: "101113c645246652eaa5b10d8f868123cd17b25ba16f2091b229d7b5a5c1fd8b"
  bytes: 61787
  credit: World Bank WDI, compiled by C. Neverov
  licence: not checked

worldbank/owid_annual-healthcare-expenditure-per-capita.csv:
  url: https://raw.githubusercontent.com/Arun-Dharmana/Analysing-life-expectancy-and-health-expenditure-trends---Python-project-/4a4f2bbfbef0fd7ae9964ef5e469be10e2f31b03/annual-healthcare-expenditure-per-capita.csv
  sha256: "b7395abb2086e876073fe2b95939bdaf2650b398cd2be56492180e61b335141c"
  bytes: 161809
  credit: Our World in Data
  licence: not checked
