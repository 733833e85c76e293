package guided

// SearchRestless restarts after a state or two, so that small policies have restarts.
var SearchRestless = restarts{shortest: 1}.solve
