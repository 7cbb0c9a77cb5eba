package httpclient

import (
	"crypto/x509"
	"os"
	"path/filepath"

	"github.com/midenpkg/midenpkg/internal/base/regfile"
)

const (
	certificateVariable = "SSL_CERT_FILE"

	// maxCertificateBytes is many times a system's whole bundle.
	maxCertificateBytes = 8 << 20
)

// certificateFolders lists where Docker keeps the authorities of host, the user's own folder first.
func certificateFolders(host string) []string {
	system := filepath.Join("/etc/docker/certs.d", host)
	if dockerFolder() == "" {
		return []string{system}
	}
	return []string{filepath.Join(dockerFolder(), "certs.d", host), system}
}

// trustedAuthorities adds Docker's authorities for host to the system's, and
// those of SSL_CERT_FILE, which Go by itself ignores on macOS and Windows. With
// none to add it returns nil, which stands for the system's.
func trustedAuthorities(host string) *x509.CertPool {
	var files []string
	if file := os.Getenv(certificateVariable); file != "" {
		files = append(files, file)
	}
	for _, dir := range certificateFolders(host) {
		entries, _ := os.ReadDir(dir)
		for _, entry := range entries {
			if filepath.Ext(entry.Name()) == ".crt" {
				files = append(files, filepath.Join(dir, entry.Name()))
			}
		}
	}
	if len(files) == 0 {
		return nil
	}
	pool, err := x509.SystemCertPool()
	if err != nil {
		pool = x509.NewCertPool()
	}
	for _, file := range files {
		pem, _ := regfile.Read(file, maxCertificateBytes) // without it, the handshake fails with a hint
		pool.AppendCertsFromPEM(pem)
	}
	return pool
}
