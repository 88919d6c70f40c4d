{{- $own := dict "root" . "component" "canary" "port" 9100 "portName" "metrics" }}
{{ include "forewave.deployment" $own }}
---
{{ include "forewave.innerService" $own }}
