# A made-up backbone between fourteen European cities, with a line system. The equipment is made up
# too, with figures that are usual for its kind. It names no devices, so run it with --emulate.
name: continental-mesh
grid: {channels: 48, spacing_ghz: 100}

line_system:
  margin_db: 2
  power_dbm: 0
  max_span_km: 90
  roadm: {add_drop_osnr_db: 36, pmd_ps: 1, pdl_db: 0.5}
  fibre_types:
    - {name: G.652, loss_db_per_km: 0.21}
    - {name: G.654, loss_db_per_km: 0.17, dispersion_ps_nm_km: 21, effective_area_um2: 125}
  amplifier_types:
    - {name: standard, min_gain_db: 12, max_gain_db: 25, noise_figure_db: 5.3, noise_figure_at_min_gain_db: 9}
    - {name: high-gain, min_gain_db: 22, max_gain_db: 35, noise_figure_db: 5, noise_figure_at_min_gain_db: 6.5}

modes:
  - {name: 200G-QPSK, rate_gbps: 200, width_ghz: 75, baud_gbd: 63, required_osnr_db: 14.5}
  - {name: 300G-8QAM, rate_gbps: 300, width_ghz: 75, baud_gbd: 63, required_osnr_db: 18.5}
  - name: 400G-16QAM
    rate_gbps: 400
    width_ghz: 75
    baud_gbd: 63
    required_osnr_db: 21
    dispersion_penalties: [{at: 8000, penalty_db: 0}, {at: 24000, penalty_db: 0.5}]
    pdl_penalties: [{at: 1, penalty_db: 0.3}, {at: 3, penalty_db: 1.5}]

nodes:
  - {name: Amsterdam, location: {latitude: 52.37, longitude: 4.90}}
  - {name: Brussels, location: {latitude: 50.85, longitude: 4.35}}
  - {name: Paris, location: {latitude: 48.86, longitude: 2.35}}
  - {name: Lyon, location: {latitude: 45.76, longitude: 4.84}}
  - {name: Strasbourg, location: {latitude: 48.57, longitude: 7.75}}
  - {name: Zurich, location: {latitude: 47.38, longitude: 8.54}}
  - {name: Milan, location: {latitude: 45.46, longitude: 9.19}}
  - {name: Cologne, location: {latitude: 50.94, longitude: 6.96}}
  - {name: Frankfurt, location: {latitude: 50.11, longitude: 8.68}}
  - {name: Hamburg, location: {latitude: 53.55, longitude: 9.99}}
  - {name: Berlin, location: {latitude: 52.52, longitude: 13.40}}
  - {name: Munich, location: {latitude: 48.14, longitude: 11.58}}
  - {name: Prague, location: {latitude: 50.08, longitude: 14.44}}
  - {name: Vienna, location: {latitude: 48.21, longitude: 16.37}}

links:
  - {name: Amsterdam-Brussels, a: Amsterdam, b: Brussels, length_km: 212}
  - {name: Amsterdam-Cologne, a: Amsterdam, b: Cologne, length_km: 262}
  - {name: Amsterdam-Hamburg, a: Amsterdam, b: Hamburg, length_km: 466}
  - {name: Brussels-Cologne, a: Brussels, b: Cologne, length_km: 224}
  - {name: Brussels-Paris, a: Brussels, b: Paris, length_km: 318}
  - {name: Paris-Lyon, a: Paris, b: Lyon, length_km: 471}
  - {name: Paris-Strasbourg, a: Paris, b: Strasbourg, length_km: 489}
  - {name: Lyon-Zurich, a: Lyon, b: Zurich, length_km: 428}
  - {name: Lyon-Milan, a: Lyon, b: Milan, length_km: 447}
  - {name: Strasbourg-Zurich, a: Strasbourg, b: Zurich, length_km: 226}
  - {name: Strasbourg-Frankfurt, a: Strasbourg, b: Frankfurt, length_km: 221}
  - {name: Cologne-Frankfurt, a: Cologne, b: Frankfurt, length_km: 188}
  - {name: Frankfurt-Hamburg, a: Frankfurt, b: Hamburg, length_km: 495}
  - {name: Frankfurt-Munich, a: Frankfurt, b: Munich, length_km: 392}
  - {name: Frankfurt-Prague, a: Frankfurt, b: Prague, length_km: 512}
  - {name: Hamburg-Berlin, a: Hamburg, b: Berlin, length_km: 291}
  - {name: Berlin-Prague, a: Berlin, b: Prague, length_km: 349}
  - {name: Prague-Vienna, a: Prague, b: Vienna, length_km: 331}
  - {name: Munich-Vienna, a: Munich, b: Vienna, length_km: 434}
  - {name: Munich-Zurich, a: Munich, b: Zurich, length_km: 314}
  - {name: Munich-Milan, a: Munich, b: Milan, length_km: 497}
  - name: Zurich-Milan
    a: Zurich
    b: Milan
    spans:
      - {length_km: 74}
      - {length_km: 131, fibre: G.654, loss_db: 26.5, amplifier: high-gain}  # across the Alps
      - {length_km: 78}
