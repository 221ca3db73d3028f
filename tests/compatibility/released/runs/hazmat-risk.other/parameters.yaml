criterion: uk
by: road
least_deaths: 2
regions: data/us-road-safety/states-1988.csv
