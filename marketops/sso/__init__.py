"""Single sign-on: signing in through a firm's own OpenID Connect provider."""
