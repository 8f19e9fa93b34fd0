# @package _global_
# The weekly experiment, learning also from public histories that end before October 2023.
# Add your own with weekly.histories.files=[admissions.csv].
defaults: [weekly, _self_]

weekly:
  histories:
    public: [ilinet, ilinet_excess, flunet_europe, jhu_deaths]
