package named

import (
	"fmt"
	"strings"

	"cantle/core/machine/arrays"
)

// suggestion returns `; did you mean "x"?` for the name nearest to a misspelt word, or nothing
// if none is near. A word that is part of a name, like "tol", is one edit from it.
func suggestion(word string, names []string) string {
	const shortestPart, lettersPerEdit = 3, 3
	word = strings.ReplaceAll(strings.ToLower(word), "-", "_")
	best, fewest := "", max(len(word)/lettersPerEdit, 1)+1
	for _, name := range names {
		edits := editDistance(word, name)
		if len(word) >= shortestPart && strings.Contains(name, word) {
			edits = min(edits, 1)
		}
		if edits < fewest {
			best, fewest = name, edits
		}
	}
	if best == "" {
		return ""
	}
	return fmt.Sprintf("; did you mean %q?", best)
}

// editDistance counts insertions, deletions, replacements and swaps of neighbours.
func editDistance(a, b string) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), arrays.Identity[int](len(b)+1)
	for i := range len(a) {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range len(b) {
			row[j+1] = 1 + min(old[j], old[j+1], row[j])
			if a[i] == b[j] {
				row[j+1] = old[j]
			} else if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], 1+older[j-1])
			}
		}
	}
	return row[len(b)]
}
