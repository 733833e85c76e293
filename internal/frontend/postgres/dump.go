package postgres

import (
	"fmt"
	"io"
	"strings"

	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/policy"
)

// The limits on a dump. The first two keep its policy within the limits of the .policy language.
const (
	maxRoles          = 500_000
	maxGrants         = 2_000_000
	maxNameBytes      = 252 // a server's 63 bytes, each of which may take four in UTF-8
	maxStatementWords = 100_000
)

const (
	openingComment = "PostgreSQL database cluster dump"
	closingComment = "PostgreSQL database cluster dump complete"
	versionComment = "Dumped from database version"
	configComment  = `User Config "`
)

// DumpOptions say what a dump may not tell. Either can be left out.
type DumpOptions struct {
	Version  Version
	Encoding string
}

type dumpReader struct {
	scanner
	cluster  Cluster
	file     policy.Position
	warnings []source.Warning

	brokenComments map[string]bool // how pg_dumpall's comment on a role starts, if a line end in the name would cut it
	opened, closed bool
	restricted     bool            // psql's \restrict awaits its \unrestrict
	withOptions    policy.Position // of a grant that only version 16 and later accept
	withoutInherit policy.Position // of a grant that they would not have dumped
}

// ReadDump reads the output of pg_dumpall --roles-only. The name is for
// messages, which repeat nothing of the dump but the names of roles.
func ReadDump(name string, r io.Reader, options DumpOptions) (*Cluster, []source.Warning, error) {
	text, decoding, err := decode(name, r, options.Encoding)
	if err != nil {
		return nil, nil, err
	}
	d := dumpReader{
		scanner: scanner{rest: text, at: policy.Position{File: name, Line: 1, Column: 1}},
		cluster: Cluster{version: options.Version, roles: map[string]*attributes{}},
		file:    policy.Position{File: name},

		brokenComments: map[string]bool{},
	}
	for _, warning := range decoding { // whose own words show a byte of the text
		d.warn(warning.Position, "the text is not UTF-8, so it is read as Windows-1252; --encoding names another code page")
	}
	for _, stage := range []func() error{d.readStatements, d.checkComplete, d.settleVersion} {
		if err := stage(); err != nil {
			return nil, nil, err
		}
	}
	d.cluster.addPredefined()
	if err := d.cluster.settle(); err != nil {
		return nil, nil, err
	}
	return &d.cluster, d.warnings, nil
}

func (d *dumpReader) warn(at policy.Position, format string, args ...any) {
	d.warnings = append(d.warnings, source.Warning{Position: at, Message: fmt.Sprintf(format, args...)})
}

func (d *dumpReader) readStatements() error {
	var pending []token
	for {
		t, err := d.next()
		switch {
		case err != nil:
		case t.kind == endOfInput && len(pending) > 0:
			err = errorAt(pending[0].at, "this statement never ends: the dump is cut short or damaged")
		case t.kind == endOfInput:
			return nil
		case t.kind == lineComment:
			err = d.comment(t)
		case t.kind == metaCommand:
			err = d.metaCommand(t)
		case t.kind == symbol && t.text == ";":
			err, pending = d.statement(&statement{rest: pending, end: t.at}), pending[:0]
		case len(pending) == maxStatementWords:
			err = errorAt(pending[0].at, "this statement is longer than the limit of %d words", maxStatementWords)
		default:
			pending = append(pending, t)
		}
		if err != nil {
			return err
		}
	}
}

func (d *dumpReader) comment(t token) error {
	switch {
	case d.brokenComments[t.text]:
		return errorAt(t.at, "a line end in a role's name cuts this comment, and the rest would be read as SQL: take the comment out, or use --url")
	case t.text == openingComment:
		d.opened, d.closed = true, false
	case t.text == closingComment:
		d.closed = true
	case strings.HasPrefix(t.text, versionComment):
		told, err := ParseVersion(t.text[len(versionComment):])
		if err != nil {
			return errorAt(t.at, "%v", err)
		}
		if given := d.cluster.version; given != 0 && given != told {
			return errorAt(t.at, "the dump is from PostgreSQL %d, and not %d", told, given)
		}
		d.cluster.version = told
	}
	return nil
}

func (d *dumpReader) metaCommand(t token) error {
	switch t.text {
	case "restrict", "unrestrict":
		d.restricted = t.text == "restrict"
	case "c", "connect", "echo", "encoding", "set", "unset":
	default:
		return errorAt(t.at, "this psql command is not understood, and could change the roles")
	}
	return nil
}

func (d *dumpReader) checkComplete() error {
	switch {
	case d.opened && !d.closed, d.restricted:
		return errorAt(d.at, "the dump is cut short: it lacks the closing lines that pg_dumpall writes")
	case len(d.cluster.roles) == 0:
		return errorAt(d.file, "there are no roles here: give the output of pg_dumpall --roles-only")
	case !d.opened:
		d.warn(d.file, "this lacks the opening comment that pg_dumpall writes, so nothing shows that it is complete")
	}
	return nil
}

func (d *dumpReader) settleVersion() error {
	version, hasOptions := d.cluster.version, d.withOptions.Line > 0
	switch {
	case version == 0 && !hasOptions:
		return errorAt(d.file, "the dump does not tell the server's version, on which the rules depend: give --server-version")
	case version == 0:
		d.cluster.version = grantOptions
		d.warn(d.withOptions, "this grant is from PostgreSQL %d or later, so %[1]d is assumed; --server-version names another", grantOptions)
	case hasOptions && !version.hasGrantOptions():
		return errorAt(d.withOptions, "this grant is from PostgreSQL %d or later, and not %d", grantOptions, version)
	case version.hasGrantOptions() && d.withoutInherit.Line > 0:
		d.warn(d.withoutInherit, "PostgreSQL %d dumps every grant with INHERIT; if the server is older, CREATEROLE allows more than this policy shows", version)
	}
	return nil
}
