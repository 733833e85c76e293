package irrevocable

// SearchSeveral lets a test say which classes are large.
var SearchSeveral = searchSeveral
