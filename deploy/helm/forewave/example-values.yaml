# A whole installation on Strimzi. docs/deployment.md shows how to make the Secrets.
status: test
image:
  repository: registry.example.org/forewave
strimzi:
  enabled: true
  partners:
    - name: metro
database:
  urlSecret: forewave-database
mqtt:
  broker: mqtt.example.org:8883
  caSecret: forewave-mqtt-ca
  passwordSecret: forewave-mqtt
sensors:
  allowedNetworks: [192.0.2.0/24]
ingress:
  enabled: true
  host: warning.example.org
  tlsSecret: forewave-tls
  trustedProxies: [198.51.100.0/24]
monitoring:
  prometheusOperator: true
  grafanaDashboard: true
