package textfile

import (
	"path/filepath"
	"strings"
)

// Extension returns the extension of path in lower case, and what precedes it. A further .gz
// or .bz2 is ignored.
func Extension(path string) (stem, extension string) {
	extension = filepath.Ext(path)
	stem = path[:len(path)-len(extension)]
	if extension = strings.ToLower(extension); extension == ".gz" || extension == ".bz2" {
		extension = filepath.Ext(stem)
		return stem[:len(stem)-len(extension)], strings.ToLower(extension)
	}
	return stem, extension
}
