"""The science of bringing a radar into service. Plain Python; docs/commissioning.md is its manual."""
