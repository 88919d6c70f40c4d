{{- /* What must be given, all said at once. values.schema.json checks the forms. */ -}}
{{- $v := .Values -}}
{{- $external := not $v.strimzi.enabled -}}
{{- $needs := dict
  "status: test, exercise or actual" (not $v.status)
  "image.repository: where you pushed the image" (not $v.image.repository)
  "stations (--set-file stations=FILE) or existingStationsConfigMap, but not both" (eq (empty $v.stations) (empty $v.existingStationsConfigMap))
  "kafka.bootstrapServers, or strimzi.enabled, but not both" (eq (empty $v.kafka.bootstrapServers) $external)
  "kafka.sasl.passwordSecret, or kafka.sasl.enabled=false" (and $external $v.kafka.sasl.enabled (not $v.kafka.sasl.passwordSecret))
  "strimzi.enabled, for strimzi.partners" (and $external $v.strimzi.partners)
  "database.urlSecret: a Secret with PostgreSQL's URL" (not $v.database.urlSecret)
  "mqtt.passwordSecret, for mqtt.broker" (and $v.mqtt.broker (not $v.mqtt.passwordSecret))
  "sensors.allowedNetworks: where the sensors connect from" (and (ne $v.sensors.type "ClusterIP") (not $v.sensors.allowedNetworks))
  "ingress.host" (and $v.ingress.enabled (not $v.ingress.host))
  "ingress.trustedProxies: the ingress controller's addresses" (and $v.ingress.enabled (not $v.ingress.trustedProxies))
  "fewer stations: a ConfigMap holds 1 MiB, so give CSV rather than StationXML" (gt (len $v.stations) 1000000)
-}}
{{- $missing := list -}}
{{- range $what, $lacking := $needs }}{{ if $lacking }}{{ $missing = append $missing $what }}{{ end }}{{ end -}}
{{- if $missing }}{{ fail (printf "Forewave needs\n- %s" (join "\n- " $missing)) }}{{ end -}}
