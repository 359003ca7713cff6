"""Certificates, made afresh for each test."""

import ipaddress
import ssl
from datetime import datetime, timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

PEM = serialization.Encoding.PEM


def _named(name):
    return x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])


class Authority:
    def __init__(self, folder, name):
        self._folder, self._name = folder, name
        self._key = ec.generate_private_key(ec.SECP256R1())
        self.file = folder / f"{name}.pem"
        self.file.write_bytes(self._sign(name, self._key, 30, x509.BasicConstraints(True, None)))

    def issue(self, name, days=30, stem=None):
        """The files of a certificate for the loopback, and of its key."""
        key = ec.generate_private_key(ec.SECP256R1())
        stem = stem or f"{self._name}-{name}-{days}"
        files = self._folder / f"{stem}.pem", self._folder / f"{stem}.key"
        where = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
        files[0].write_bytes(self._sign(name, key, days, where))
        files[1].write_bytes(key.private_bytes(PEM, serialization.PrivateFormat.PKCS8,
                                               serialization.NoEncryption()))
        return files

    def context(self, identity=None):
        context = ssl.create_default_context(cafile=self.file)
        if identity:
            context.load_cert_chain(*identity)
        return context

    def client_flags(self, identity, prefix="--"):
        return [prefix + "ca", self.file, prefix + "certificate", identity[0],
                prefix + "key", identity[1]]

    def server_flags(self, access):
        certificate, key = self.issue("server", stem="server")
        return ["--tls-certificate", certificate, "--tls-key", key, "--client-ca", self.file,
                "--access", access]

    def _sign(self, name, key, days, extension):
        now = datetime.utcnow()
        return (x509.CertificateBuilder(_named(self._name), _named(name), key.public_key(),
                                        x509.random_serial_number(), now - timedelta(days=9),
                                        now + timedelta(days=days))
                .add_extension(extension, False).sign(self._key, hashes.SHA256()).public_bytes(PEM))
