grid: {channels: 8}
nodes: [{name: A}, {name: B}, {name: C}, {name: D}]
links:
  - {name: AB, a: A, b: B, length_km: 10, risk_groups: [duct]}
  - {name: BC, a: B, b: C, length_km: 20, b_port: west}
  - {name: CD, a: C, b: D, length_km: 30}
  - {name: DA, a: D, b: A, length_km: 40}
  - {name: AC, a: A, b: C, length_km: 50}
