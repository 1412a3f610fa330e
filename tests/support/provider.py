"""A strict OpenID Connect provider on loopback, whose answers a test may alter."""

import hashlib
import json
import secrets
import threading
import time
from base64 import urlsafe_b64encode
from contextlib import contextmanager
from urllib.parse import urlencode

import httpx
from joserfc import jwt
from joserfc.jwk import RSAKey
from werkzeug import Request, Response
from werkzeug.serving import make_server
from werkzeug.utils import redirect

DISCOVERY, AUTHORIZE, TOKEN, KEYS = "/.well-known/openid-configuration", "/auth", "/token", "/keys"
FORM = """<form method="post"><label>Who <input name="sub"></label><button>Authorize</button>
<button name="deny" value="yes">Deny</button></form>"""


def new_key():
    return RSAKey.generate_key(2048, {"kid": "one"})


class Provider:
    def __init__(self):
        self.server = make_server("127.0.0.1", 0, Request.application(self._answer), threaded=True)
        self.url = f"http://localhost:{self.server.server_port}"
        self.key, self.clients, self.codes = new_key(), {}, {}
        self.reset()

    def reset(self):
        # By path, a function from the JSON answer to another one, or to a whole response.
        self.changes = {}
        # Put over each ID token's own. None leaves a claim out.
        self.claims = {}
        self.signer = self.key
        self.paths = []

    def new_client(self, redirect_uri):
        name, secret = secrets.token_hex(8), secrets.token_hex(16)
        self.clients[name] = (secret, redirect_uri)
        return {"client_id": name, "client_secret": secret}

    def authorize(self, address, **form):
        """Where it sends the browser back to."""
        return httpx.post(address, data=form, trust_env=False).headers["Location"]

    def _answer(self, request):
        self.paths.append(request.path)
        views = {DISCOVERY: self._describe, AUTHORIZE: self._ask, TOKEN: self._redeem}
        said = views.get(request.path, self._keys)(request)
        said = self.changes.get(request.path, lambda same: same)(said)
        return said if isinstance(said, Response) else _json(said)

    def _describe(self, request):
        return {
            "issuer": self.url,
            "authorization_endpoint": self.url + AUTHORIZE,
            "token_endpoint": self.url + TOKEN,
            "jwks_uri": self.url + KEYS,
            "id_token_signing_alg_values_supported": ["RS256"],
        }

    def _keys(self, request):
        return {"keys": [self.key.as_dict(private=False)]}

    def _ask(self, request):
        asked = request.args
        _secret, back = self.clients[asked["client_id"]]
        terms = (asked["redirect_uri"], asked["response_type"], asked["code_challenge_method"])
        if terms != (back, "code", "S256") or "openid" not in asked["scope"].split():
            return _json({"error": "invalid_request"}, 400)
        if request.method == "GET":
            return Response(FORM, mimetype="text/html")
        if "deny" in request.form:
            outcome = {"error": "access_denied"}
        else:
            outcome = {"code": secrets.token_hex(16)}
            self.codes[outcome["code"]] = (asked, request.form["sub"])
        return redirect(f"{back}?{urlencode(outcome | {'state': asked['state']})}")

    def _redeem(self, request):
        name, form = request.authorization.username, request.form
        if request.authorization.password != self.clients[name][0]:
            return _json({"error": "invalid_client"}, 401)
        asked, subject = self.codes.pop(form["code"])
        digest = hashlib.sha256(form["code_verifier"].encode()).digest()
        proof = (name, form["redirect_uri"], urlsafe_b64encode(digest).decode().rstrip("="))
        if proof != (asked["client_id"], asked["redirect_uri"], asked["code_challenge"]):
            return _json({"error": "invalid_grant"}, 400)
        now = int(time.time())
        claims = {"iss": self.url, "sub": subject, "aud": name, "nonce": asked["nonce"]}
        claims |= {"iat": now, "exp": now + 300, **self.claims}
        given = {claim: value for claim, value in claims.items() if value is not None}
        token = jwt.encode({"alg": "RS256", "kid": "one"}, given, self.signer)
        return {"access_token": secrets.token_hex(16), "token_type": "Bearer", "id_token": token}


def _json(value, status=200):
    return Response(json.dumps(value), status, mimetype="application/json")


@contextmanager
def providing():
    provider = Provider()
    threading.Thread(target=provider.server.serve_forever, args=[0.02], daemon=True).start()
    try:
        yield provider
    finally:
        provider.server.shutdown()
        provider.server.server_close()
