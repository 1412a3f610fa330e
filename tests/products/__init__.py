"""An app that adds two products, as docs/adding-a-product.md says. Only its own tests load it."""
