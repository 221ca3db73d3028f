data: tests/compatibility/released/inputs/simulated-log.csv
start: 2021
end: 2023-12-31
by: site
skip_bad_rows: true
exposure: tests/compatibility/released/inputs/simulated-hours.csv
confidence: 0.9
sheet: null
