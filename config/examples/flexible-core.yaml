# A made-up long-haul ring with a chord, on the flexible grid. The modes are illustrative.
name: flexible-core
grid: {flexible: true}

modes:
  - {name: 100G-QPSK, rate_gbps: 100, width_ghz: 37.5, reach_km: 2000}
  - {name: 200G-16QAM, rate_gbps: 200, width_ghz: 37.5, reach_km: 600}
  - {name: 200G-QPSK, rate_gbps: 200, width_ghz: 75, reach_km: 1600}
  - {name: 400G-16QAM, rate_gbps: 400, width_ghz: 75, reach_km: 500}
  - {name: 400G-8QAM, rate_gbps: 400, width_ghz: 100, reach_km: 1000}

nodes:
  - name: Lisbon
    add_drop_groups:
      - {name: east, ports: [e1, e2, e3, e4]}
      - {name: west, ports: [w1, w2, w3, w4]}
  - {name: Madrid, regenerators: {count: 8}}
  - {name: Barcelona, regenerators: {count: 4}}
  - {name: Lyon, converters: {count: 2, range_ghz: 400}}
  - {name: Paris}
  - {name: Bordeaux, regenerators: {count: 8}}
  - {name: Porto}

links:
  - {name: Lisbon-Madrid, a: Lisbon, b: Madrid, length_km: 630}
  - {name: Madrid-Barcelona, a: Madrid, b: Barcelona, length_km: 620}
  - {name: Barcelona-Lyon, a: Barcelona, b: Lyon, length_km: 530}
  - {name: Lyon-Paris, a: Lyon, b: Paris, length_km: 460}
  - {name: Paris-Bordeaux, a: Paris, b: Bordeaux, length_km: 580}
  - {name: Bordeaux-Porto, a: Bordeaux, b: Porto, length_km: 680}
  - {name: Porto-Lisbon, a: Porto, b: Lisbon, length_km: 310}
  - name: Madrid-Bordeaux
    a: Madrid
    b: Bordeaux
    length_km: 690
    usable: {lower_thz: 192.1, upper_thz: 196.1}
