package certificate

// Work counts the quick tests, the looks at the initial state and the SAT problems so far.
func (m *Monitor) Work() int { return m.work + m.solves }

// Solves counts the SAT problems so far.
func (m *Monitor) Solves() int { return m.solves }

// Stored counts the cubes and the changes that the monitor remembers.
func (m *Monitor) Stored() int { return len(m.known.lemmas) + len(m.pending) + len(m.rules.links) }
