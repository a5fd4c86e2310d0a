"""Physics and money: components, dispatch, rainflow counting and costs."""
