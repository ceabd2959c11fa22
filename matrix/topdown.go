package matrix

// Attributes maps a user or a permission to its attributes, and each attribute
// to its values. An attribute may have several values; with none it is unknown.
type Attributes map[string]map[string][]string

// Usage maps a user and a permission to the number of times that the one used
// the other. It covers the users and permissions that it names: for any other,
// nothing is known, which is not the same as no use.
type Usage map[string]map[string]float64
