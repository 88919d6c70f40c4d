"""Topics, their messages, the Avro codec, and the Kafka shell around a stage."""
