data: tests/compatibility/released/inputs/simulated-log.csv
start: 2021
end: 2023-12-31
by: site
skip_bad_rows: true
where: {site: "North,South"}
change_date: 2022-07-01
horizon_days: 90
seed: 3
