#include "plugin/base/access/tls.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/sha.h>
#include <openssl/ssl.h>

#include <ctime>
#include <vector>

#include <absl/cleanup/cleanup.h>

#include "plugin/base/access/renewable.h"

namespace lightpath {
namespace {

using Certificate = std::unique_ptr<X509, decltype(&X509_free)>;

std::unique_ptr<BIO, decltype(&BIO_free)> Reader(const std::string& text) {
  return {BIO_new_mem_buf(text.data(), static_cast<int>(text.size())), BIO_free};
}

// Without this callback, OpenSSL would ask for a passphrase on the terminal.
int NoPassphrase(char* /*buffer*/, int /*size*/, int /*writing*/, void* /*context*/) { return -1; }

absl::Status OpenSslError(const std::string& file) {
  const char* reason = ERR_reason_error_string(ERR_peek_last_error());
  return Invalid("{}: {}", Printable(file), reason != nullptr ? reason : "it cannot be used");
}

absl::StatusOr<std::vector<Certificate>> CertificatesIn(const std::string& file,
                                                        const std::string& text) {
  const auto reader = Reader(text);
  std::vector<Certificate> found;
  while (X509* next = PEM_read_bio_X509(reader.get(), nullptr, NoPassphrase, nullptr)) {
    found.emplace_back(next, X509_free);
  }
  if (ERR_GET_REASON(ERR_peek_last_error()) != PEM_R_NO_START_LINE) {
    return Invalid("{}: a certificate in it is damaged or cut short", Printable(file));
  }
  if (found.empty()) return Invalid("{} holds no certificate in PEM form", Printable(file));
  return found;
}

absl::Status UseIdentity(const TlsFiles& names, TlsContents& contents) {
  SSL_CTX* context = contents.context.get();
  LP_ASSIGN_OR_RETURN(const auto chain, CertificatesIn(names.certificate, contents.certificate));
  if (SSL_CTX_use_certificate(context, chain[0].get()) != 1) return OpenSslError(names.certificate);
  for (size_t i = 1; i < chain.size(); ++i) {
    if (SSL_CTX_add1_chain_cert(context, chain[i].get()) != 1)
      return OpenSslError(names.certificate);
  }
  std::tm expiry{};
  if (ASN1_TIME_to_tm(X509_get0_notAfter(chain[0].get()), &expiry) == 1) {
    // A certificate may say "never" with the year 9999, which the clock cannot hold.
    expiry.tm_year = std::min(expiry.tm_year, 300);
    contents.expiry = std::chrono::system_clock::from_time_t(timegm(&expiry));
  }

  const std::unique_ptr<EVP_PKEY, decltype(&EVP_PKEY_free)> key(
      PEM_read_bio_PrivateKey(Reader(contents.key).get(), nullptr, NoPassphrase, nullptr),
      EVP_PKEY_free);
  if (!key) {
    return Invalid("{} holds no private key in PEM form without a passphrase",
                   Printable(names.key));
  }
  if (X509_check_private_key(chain[0].get(), key.get()) != 1) {
    return Invalid("{} is not the key of {}", Printable(names.key), Printable(names.certificate));
  }
  return SSL_CTX_use_PrivateKey(context, key.get()) == 1 ? absl::OkStatus()
                                                         : OpenSslError(names.key);
}

absl::Status UseAuthorities(const std::string& file, const TlsContents& contents) {
  SSL_CTX* context = contents.context.get();
  LP_ASSIGN_OR_RETURN(const auto authorities, CertificatesIn(file, contents.ca));
  for (const Certificate& authority : authorities) {
    if (X509_STORE_add_cert(SSL_CTX_get_cert_store(context), authority.get()) != 1 ||
        SSL_CTX_add_client_CA(context, authority.get()) != 1) {
      return OpenSslError(file);
    }
  }
  // As with gRPC, the CA need not be a root.
  X509_STORE_set_flags(SSL_CTX_get_cert_store(context), X509_V_FLAG_PARTIAL_CHAIN);
  SSL_CTX_set_verify(context, SSL_VERIFY_PEER, nullptr);
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<TlsContents> ReadTls(const TlsFiles& names, WatchedFiles& files) {
  const absl::Cleanup forget_errors = [] { ERR_clear_error(); };
  TlsContents contents{.context = {SSL_CTX_new(TLS_server_method()), SSL_CTX_free}};
  SSL_CTX* context = contents.context.get();
  if (context == nullptr) return absl::InternalError("OpenSSL cannot start");
  SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
  // A resumed session would skip the check of a certificate that has expired since.
  SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
  SSL_CTX_set_options(context, SSL_OP_NO_TICKET | SSL_OP_NO_RENEGOTIATION);
  SSL_CTX_set_num_tickets(context, 0);

  if (!names.certificate.empty()) {
    LP_ASSIGN_OR_RETURN(contents.certificate, files.Read(names.certificate));
    LP_ASSIGN_OR_RETURN(contents.key, files.Read(names.key));
    LP_RETURN_IF_ERROR(UseIdentity(names, contents));
  }
  if (!names.ca.empty()) {
    LP_ASSIGN_OR_RETURN(contents.ca, files.Read(names.ca));
    LP_RETURN_IF_ERROR(UseAuthorities(names.ca, contents));
  }
  return contents;
}

absl::Status CheckClientTls(const TlsFiles& names, std::string_view prefix) {
  if (names.certificate.empty() != names.key.empty()) {
    return Invalid("--{0}certificate and --{0}key go together", prefix);
  }
  if (names.ca.empty()) {
    if (names.certificate.empty()) return absl::OkStatus();
    return Invalid("--{0}certificate needs --{0}ca, by which the other side is checked", prefix);
  }
  WatchedFiles files;
  return ReadTls(names, files).status();
}

std::string Sha256(std::string_view bytes) {
  std::string digest(SHA256_DIGEST_LENGTH, '\0');
  SHA256(reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(),
         reinterpret_cast<unsigned char*>(digest.data()));
  return digest;
}

}  // namespace lightpath
