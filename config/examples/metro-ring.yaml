# A made-up ring of six ROADMs round West Yorkshire.
# To run it with real agent processes, start `lightpath-agent --network` on this file first.
name: metro-ring
grid:
  channels: 40
  reserved: [{first: 39}]  # kept for test signals
nodes:
  - name: Leeds
    device: &lab {address: "grpc://127.0.0.1:7001"}
    location: {latitude: 53.80, longitude: -1.55}
    add_drop_port_count: 32
  - name: Wakefield
    device: *lab
    location: {latitude: 53.68, longitude: -1.50}
    add_drop_port_count: 16
  - name: Dewsbury
    device: *lab
    location: {latitude: 53.69, longitude: -1.63}
    add_drop_ports: [client-1, client-2, client-3, client-4]
  - name: Huddersfield
    device: *lab
    location: {latitude: 53.65, longitude: -1.78}
    add_drop_port_count: 16
  - name: Halifax
    device: *lab
    location: {latitude: 53.72, longitude: -1.86}
    add_drop_port_count: 16
  - name: Bradford
    device: *lab
    location: {latitude: 53.80, longitude: -1.76}
    add_drop_port_count: 16
links:
  - {name: Leeds-Wakefield, a: Leeds, b: Wakefield, length_km: 18}
  - {name: Wakefield-Dewsbury, a: Wakefield, b: Dewsbury, length_km: 11}
  - {name: Dewsbury-Huddersfield, a: Dewsbury, b: Huddersfield, length_km: 14}
  - {name: Huddersfield-Halifax, a: Huddersfield, b: Halifax, length_km: 13}
  - {name: Halifax-Bradford, a: Halifax, b: Bradford, length_km: 15}
  # Two fibre pairs in one duct: more capacity, but neither protects the other.
  - {name: Bradford-Leeds-1, a: Bradford, b: Leeds, length_km: 17, risk_groups: [canal-duct]}
  - {name: Bradford-Leeds-2, a: Bradford, b: Leeds, length_km: 17, risk_groups: [canal-duct]}
