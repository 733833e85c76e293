// Package rolegraph keeps the role graphs of a service provider and its domains
// in SQL, after "The Efficient Maintenance of Access Roles with Role Hiding"
// (Pang, Zhang, Zhang and Ramamohanarao, 2008).
//
// Each domain's store has its roles, their privileges, the hierarchy that
// follows from them, and its transitive closure. The provider's store has the
// same for the domain "service", and the secure graph: the service roles, the
// cross arcs, and only those domain roles that a service role can access. No
// statement joins two stores, and an update runs a bounded number of statements,
// none of them recursive.
//
// To read the package, start with graph.go (the paper's add and del), then
// domain.go and hierarchy.go (one domain), provider.go (the secure graph),
// roles.go and restrictions.go (the updates), and apply.go (a script).
package rolegraph
