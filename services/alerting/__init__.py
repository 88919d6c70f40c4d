"""What the dispatcher, the portal and the sirens agree on: who may be told what, in which words."""
