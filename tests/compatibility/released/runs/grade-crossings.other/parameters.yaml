constants: 2013
fatality_weight: 20
budget: 1500000
costs: [150000, 300000, 200000]
by: device
