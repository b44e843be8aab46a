"""From text to expression trees."""
