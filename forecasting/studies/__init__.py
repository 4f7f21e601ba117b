"""The methods of the two Funan Mart studies: a preparation, AutoETS base forecasts and a reconciler."""
