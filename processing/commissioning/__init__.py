"""The science of bringing a radar into service. Plain Python; docs/admin/commissioning.md is its manual."""
