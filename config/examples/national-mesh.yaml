# A made-up backbone between sixteen British cities. It names no devices, so run it with
# --emulate, or give all nodes one agent with --default-device.
name: national-mesh
grid: {channels: 96}
nodes:
  - {name: Glasgow, location: {latitude: 55.86, longitude: -4.25}}
  - {name: Edinburgh, location: {latitude: 55.95, longitude: -3.19}}
  - {name: Carlisle, location: {latitude: 54.89, longitude: -2.93}}
  - {name: Newcastle, location: {latitude: 54.98, longitude: -1.61}}
  - {name: Leeds, location: {latitude: 53.80, longitude: -1.55}}
  - {name: Manchester, location: {latitude: 53.48, longitude: -2.24}}
  - {name: Liverpool, location: {latitude: 53.41, longitude: -2.99}}
  - {name: Sheffield, location: {latitude: 53.38, longitude: -1.47}}
  - {name: Nottingham, location: {latitude: 52.95, longitude: -1.15}}
  - {name: Birmingham, location: {latitude: 52.49, longitude: -1.89}}
  - {name: Cambridge, location: {latitude: 52.21, longitude: 0.12}}
  - {name: Cardiff, location: {latitude: 51.48, longitude: -3.18}}
  - {name: Bristol, location: {latitude: 51.45, longitude: -2.59}}
  - {name: Reading, location: {latitude: 51.45, longitude: -0.98}}
  - {name: London, location: {latitude: 51.51, longitude: -0.13}}
  - {name: Southampton, location: {latitude: 50.91, longitude: -1.40}}
links:
  - {name: Glasgow-Edinburgh, a: Glasgow, b: Edinburgh, length_km: 76}
  - {name: Glasgow-Carlisle, a: Glasgow, b: Carlisle, length_km: 158}
  - {name: Edinburgh-Newcastle, a: Edinburgh, b: Newcastle, length_km: 193}
  - {name: Carlisle-Newcastle, a: Carlisle, b: Newcastle, length_km: 97}
  - {name: Carlisle-Manchester, a: Carlisle, b: Manchester, length_km: 192, risk_groups: [shap-duct]}
  - {name: Carlisle-Liverpool, a: Carlisle, b: Liverpool, length_km: 201, risk_groups: [shap-duct]}
  - {name: Newcastle-Leeds, a: Newcastle, b: Leeds, length_km: 156}
  - {name: Leeds-Manchester, a: Leeds, b: Manchester, length_km: 70}
  - {name: Leeds-Sheffield, a: Leeds, b: Sheffield, length_km: 57}
  - {name: Manchester-Liverpool, a: Manchester, b: Liverpool, length_km: 55}
  - {name: Manchester-Sheffield, a: Manchester, b: Sheffield, length_km: 64}
  - {name: Manchester-Birmingham, a: Manchester, b: Birmingham, length_km: 139}
  - {name: Liverpool-Cardiff, a: Liverpool, b: Cardiff, length_km: 268}
  - {name: Sheffield-Nottingham, a: Sheffield, b: Nottingham, length_km: 66}
  - {name: Nottingham-Birmingham, a: Nottingham, b: Birmingham, length_km: 83}
  - {name: Nottingham-Cambridge, a: Nottingham, b: Cambridge, length_km: 140}
  - {name: Birmingham-Bristol, a: Birmingham, b: Bristol, length_km: 143}
  - {name: Birmingham-Reading, a: Birmingham, b: Reading, length_km: 155}
  - {name: Birmingham-London, a: Birmingham, b: London, length_km: 190}
  - {name: Cambridge-London, a: Cambridge, b: London, length_km: 95}
  - {name: Cardiff-Bristol, a: Cardiff, b: Bristol, length_km: 68}
  - {name: Bristol-Reading, a: Bristol, b: Reading, length_km: 126}
  - {name: Bristol-Southampton, a: Bristol, b: Southampton, length_km: 122}
  - {name: Reading-London-rail, a: Reading, b: London, length_km: 62}
  - name: Reading-London-road
    a: Reading
    b: London
    length_km: 68
    risk_groups: [west-london-duct]
    reserved: [{first: 88, last: 95}]  # leased to another operator
  - {name: Southampton-London, a: Southampton, b: London, length_km: 129, risk_groups: [west-london-duct]}
