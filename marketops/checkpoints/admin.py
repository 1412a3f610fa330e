from marketops.kit.admin import register_app

register_app("checkpoints")
