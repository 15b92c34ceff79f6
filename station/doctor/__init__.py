"""The checks of `amagumo doctor`. None changes anything, or reaches beyond the station's own services."""
