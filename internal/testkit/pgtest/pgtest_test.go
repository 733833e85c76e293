package pgtest

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestClusterServesAndIsRemoved(t *testing.T) {
	var cluster *Cluster
	t.Run("serves", func(t *testing.T) {
		cluster = Start(t)
		cluster.Exec(t, `CREATE ROLE "é" LOGIN`)
		query := "SELECT current_database(), rolname FROM pg_roles WHERE rolname = 'é'"
		output, err := cluster.Command(t.Context(), "psql", "-XAt", "-c", query, "-d", cluster.NewDatabase(t)).Output()
		require.NoError(t, err)
		require.Equal(t, "test1|é\n", string(output))
	})
	if cluster == nil {
		t.Skip("no cluster was started")
	}
	require.NoDirExists(t, cluster.folder)
	require.NotNil(t, cluster.server.ProcessState, "the server has exited")
}

func TestFolderWithoutBinaries(t *testing.T) {
	_, err := launch(t.TempDir())
	require.ErrorIs(t, err, errNoBinaries)
}
