import gpcore


@gpcore.hookimpl
def gpcore_renderers():
    return []
