package directory

import (
	"slices"

	"example.com/rolemine/matrix"
)

// Without returns the attributes but for the ignored ones. It shares memory with its input.
func Without(attributes matrix.Attributes, ignored []string) matrix.Attributes {
	if len(ignored) == 0 {
		return attributes
	}
	kept := make(matrix.Attributes, len(attributes))
	for subject, described := range attributes {
		kept[subject] = make(map[string][]string, len(described))
		for attribute, values := range described {
			if !slices.Contains(ignored, attribute) {
				kept[subject][attribute] = values
			}
		}
	}
	return kept
}
