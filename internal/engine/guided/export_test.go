package guided

// SearchWithShortRestarts restarts after a state or two, so that small policies have restarts.
var SearchWithShortRestarts = restarts{shortest: 1}.solve
