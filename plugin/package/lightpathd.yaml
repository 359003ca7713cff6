# The settings of lightpathd. Each key is one of its flags: see `man lightpathd`.
# Paths start at this folder. To check a change: lightpathd --settings THIS-FILE --check

network: network.yaml
state-dir: /var/lib/lightpath
listen: 127.0.0.1:7400

# To try it without devices:
#emulate: true

# The console, TAPI and metrics:
#http: 127.0.0.1:7480

# To listen beyond the loopback. The user lightpath must be able to read these.
#tls-certificate: lightpathd.pem
#tls-key: lightpathd.key
#client-ca: ca.pem
#access: access.yaml
