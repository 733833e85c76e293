package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

const providerFile = "provider.db"

// folder keeps each store in an SQLite file.
//
// SQLite's own transaction spans only ten attached files. So a domain's file
// never changes once it is in use. A writer changes a draft copy, and the
// provider's commit, which records the edition of each domain's file, switches
// to all the drafts at once. Files that it does not name are orphans.
type folder struct {
	path       string
	provider   *connection
	edition    edition // of this writer's drafts
	files      map[DomainID]*Store
	drafts     map[DomainID]bool
	dropped    []DomainID
	committing bool // the commit has been asked for, so the drafts may be in use
}

// edition counts the transactions that have committed.
type edition int64

func newFolder(path string) *folder {
	return &folder{path: path, files: map[DomainID]*Store{}, drafts: map[DomainID]bool{}}
}

func errNoGraph(place string) error {
	return fmt.Errorf(`%s holds no role graph; "graph apply" makes one`, place)
}

func (f *folder) begin(t *Tx) (*Store, bool) {
	s, err := f.openProvider(t)
	if err != nil {
		t.fail(err)
		return &Store{tx: t}, false
	}
	f.provider = s.conn
	if t.mode == Writing {
		// A write-ahead log would keep old pages, and would not make a commit wait for the readers.
		// Without spills, a script that is refused never writes to the file.
		s.Define(`PRAGMA journal_mode = DELETE`, `PRAGMA synchronous = EXTRA`, `PRAGMA secure_delete = ON`,
			`PRAGMA cache_spill = OFF`, `BEGIN IMMEDIATE`)
	} else {
		s.Define(`BEGIN`)
	}
	_, found := Value[int](s, `SELECT 1 FROM sqlite_schema LIMIT 1`)
	if !found && t.mode == Reading {
		t.fail(errNoGraph(f.path))
	}
	return s, !found
}

func (f *folder) openProvider(t *Tx) (*Store, error) {
	if info, err := os.Stat(f.path); err == nil && !info.IsDir() {
		return nil, fmt.Errorf("%s is a file, and a role graph is kept in a folder", f.path)
	}
	present, _ := f.domainFiles() // a missing folder has none
	path := filepath.Join(f.path, providerFile)
	switch _, err := os.Stat(path); {
	case err == nil:
		return openFile(t, path, "rw") // even a reader may have to undo a killed writer's work
	case !errors.Is(err, fs.ErrNotExist):
		return nil, err
	case len(present) > 0:
		return nil, fmt.Errorf("%s has domains' files, but its %s is missing", f.path, providerFile)
	case t.mode == Reading:
		return nil, errNoGraph(f.path)
	}
	if err := os.MkdirAll(f.path, 0o777); err != nil {
		return nil, err
	}
	return openFile(t, path, "rwc")
}

func (f *folder) prepare(t *Tx, empty bool) {
	if empty {
		t.provider.Define(
			`CREATE TABLE edition (number bigint NOT NULL)`, `INSERT INTO edition VALUES (0)`,
			`CREATE TABLE domain_file (domain integer PRIMARY KEY, edition bigint NOT NULL)`)
	}
	f.edition, _ = Value[edition](t.provider, `UPDATE edition SET number = number + 1 RETURNING number`)
	if inUse := f.filesInUse(t); t.err == nil {
		t.fail(f.sweep(inUse))
	}
}

func (f *folder) filesInUse(t *Tx) []domainFile {
	columns := func(d *domainFile) []any { return []any{&d.domain, &d.edition} }
	return Rows(t.provider, columns, `SELECT domain, edition FROM domain_file`)
}

func (f *folder) open(t *Tx, id DomainID, mode Mode) (*Store, error) {
	current, _ := Value[edition](t.provider, `SELECT edition FROM domain_file WHERE domain = $1`, id)
	path := f.pathOf(domainFile{id, current})
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", errUnavailable, err)
	}
	defer file.Close()
	f.release(id)
	if mode == Writing {
		f.drafts[id] = true
		if err := copyFile(f.pathOf(domainFile{id, f.edition}), file); err != nil {
			return nil, err
		}
		return f.create(t, id)
	}
	s, err := openFile(t, path, "ro&immutable=1")
	if err == nil {
		f.files[id] = s
	}
	return s, err
}

// create opens a domain's draft, which needs no journal, since it is thrown away on failure.
func (f *folder) create(t *Tx, id DomainID) (*Store, error) {
	f.drafts[id] = true
	s, err := openFile(t, f.pathOf(domainFile{id, f.edition}), "rwc")
	if err != nil {
		return nil, err
	}
	f.files[id], s.mode = s, Writing
	s.Define(`PRAGMA journal_mode = OFF`, `PRAGMA synchronous = FULL`, `BEGIN`)
	return s, t.err
}

func (f *folder) release(id DomainID) {
	if s := f.files[id]; s != nil {
		s.conn.close()
		delete(f.files, id)
	}
}

func (f *folder) drop(id DomainID) {
	f.release(id)
	f.dropped = append(f.dropped, id)
}

func (f *folder) commit(t *Tx) {
	var replaced []domainFile
	for _, file := range f.filesInUse(t) {
		if f.drafts[file.domain] {
			replaced = append(replaced, file)
		}
	}
	for id := range f.drafts {
		if draft := f.files[id]; draft != nil {
			draft.commit()
		}
		t.provider.Exec(`REPLACE INTO domain_file VALUES ($1, $2)`, id, f.edition)
	}
	for _, id := range f.dropped {
		last, _ := Value[edition](t.provider, `DELETE FROM domain_file WHERE domain = $1 RETURNING edition`, id)
		replaced = append(replaced, domainFile{id, last})
	}
	if len(f.drafts) > 0 {
		t.fail(syncFolder(f.path))
	}
	f.committing = t.err == nil
	if t.provider.commit(); t.err == nil {
		f.remove(replaced...)
	}
}

func (f *folder) close() {
	for id := range f.files {
		f.release(id)
	}
	if !f.committing {
		for id := range f.drafts {
			f.remove(domainFile{id, f.edition})
		}
	}
	f.provider.close()
}
