package store

import (
	"errors"
	"strings"

	"github.com/jackc/pgx/v5"
)

// locate chooses the backend. Its errors never repeat the location, which may hold a password.
func locate(location string) (backend, error) {
	scheme, rest, _ := strings.Cut(location, ":")
	scheme = strings.ToLower(scheme)
	isPostgres := strings.Contains(location, ":") && (scheme == "postgres" || scheme == "postgresql")
	switch {
	case isPostgres && strings.HasPrefix(rest, "//"):
		return locatePostgres(rest[len("//"):])
	case location == "" || isPostgres || strings.Contains(location, "://") || strings.Contains(location, "password="):
		return nil, errors.New("the database must be a folder or a postgres:// URL")
	}
	return newFolder(location), nil
}

func locatePostgres(address string) (backend, error) {
	// An unescaped password would be read in part as a host or a database, and so reach a message.
	if at := strings.LastIndex(address, "@"); at >= 0 && strings.ContainsAny(address[:at], "/?#@") {
		return nil, errors.New("the PostgreSQL URL is ambiguous: inside a name or password, write @ as %40, / as %2F, ? as %3F and # as %23")
	}
	config, err := pgx.ParseConfig("postgres://" + address)
	if err != nil {
		return nil, errors.New("the PostgreSQL URL, or a file or setting that it names, is not valid; the form is postgres://user:password@host:port/database")
	}
	return &server{config: config}, nil
}
