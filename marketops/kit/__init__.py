"""The page kit: layout, tables, forms and admin views, built from resources and operations."""
