"""The bundled example network and its nominations."""
