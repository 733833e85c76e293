package store

import "context"

// Scratch is an empty store that leaves nothing behind, for measurements.
type Scratch struct{ *Store }

// OpenScratch makes a scratch store in the database at a postgres:// URL. For
// a folder, or no location, it is in SQLite's temporary space. The caller must call Close.
func OpenScratch(ctx context.Context, location string) (*Scratch, error) {
	t := &Tx{ctx: ctx, mode: Writing}
	if location != "" {
		backend, err := locate(location)
		if err != nil {
			return nil, err
		}
		if p, ok := backend.(*server); ok {
			s := p.connect(t, "pg_temp")
			s.Define(`SET LOCAL temp_buffers = '64MB'`, `SET LOCAL jit = off`)
			return &Scratch{s}, nil
		}
	}
	s, err := openSQLite(t, "the scratch database", "")
	if err != nil {
		return nil, err
	}
	s.Define(`BEGIN`)
	return &Scratch{s}, nil
}

// FollowIndexes plans later statements as a [Tx] does. Until then PostgreSQL plans them freely.
func (s *Scratch) FollowIndexes() { s.defineOnServer(followIndexes) }

// Close throws the store away.
func (s *Scratch) Close() { s.conn.close() }
