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
