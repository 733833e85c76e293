package printable_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/support/printable"
)

func TestOnlyWhatCouldActOnATerminalIsEscaped(t *testing.T) {
	require.Equal(t, `Ärztin "医者"`, printable.String(`Ärztin "医者"`))
	require.Equal(t, `é\x1b[2J\n\u202e\xff`, printable.String("é\x1b[2J\n\u202e\xff"))
}

func TestAbridgeCountsCharacters(t *testing.T) {
	require.Equal(t, "zoë", printable.Abridge("zoë", 3))
	require.Equal(t, "zoë...", printable.Abridge("zoës", 3))
}
