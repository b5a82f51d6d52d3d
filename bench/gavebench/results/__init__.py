"""From records to findings. Everything here is a number or an enum, and `report/` puts it into words."""
