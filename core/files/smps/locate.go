package smps

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"cantle/core/files/textfile"
)

// The three files of a problem.
const (
	coreFile = iota
	timeFile
	stochFile
)

// extensions lists each file's extensions, best first.
var extensions = [3][]string{{".cor", ".core", ".mps"}, {".tim", ".time"}, {".sto", ".stoch"}}

// Is reports whether path names one of the three files of an SMPS problem. An .mps file is one
// if it has time and stochastic files beside it, and no .cor to which those would belong.
func Is(path string) bool {
	stem, extension := textfile.Extension(path)
	if extension != ".mps" {
		return role(extension) >= 0
	}
	return find(stem, extensions[timeFile]) != nil && find(stem, extensions[stochFile]) != nil &&
		find(stem, extensions[coreFile][:2]) == nil
}

func role(extension string) int {
	return slices.IndexFunc(extensions[:], func(list []string) bool { return slices.Contains(list, extension) })
}

// locate returns the three files, given any one of them.
func locate(path string, warn func(string)) (paths [3]string, err error) {
	stem, extension := textfile.Extension(path)
	if _, err := os.Stat(path); err != nil {
		return paths, err
	}
	named := role(extension)
	if named < 0 {
		return paths, textfile.Errorf(path, 0, "the name of an SMPS file ends in .cor, .core, .mps, .tim, .time, .sto or .stoch")
	}
	for k, list := range extensions {
		if k == named {
			paths[k] = path
			continue
		}
		found := find(stem, list)
		if found == nil {
			return paths, &fs.PathError{Op: "open", Path: stem + list[0], Err: fmt.Errorf(
				"%w (nor as %s), and SMPS needs it beside %s", fs.ErrNotExist, strings.Join(list[1:], " or "), filepath.Base(path))}
		}
		if paths[k] = found[0]; len(found) > 1 && warn != nil {
			warn(fmt.Sprintf("%s is read, and not %s", found[0], found[1]))
		}
	}
	return paths, nil
}

// find returns the files with the stem and the best of the extensions that any has, plain ones
// first. A stem in another case serves only if the exact one is missing.
func find(stem string, wanted []string) []string {
	directory, base := filepath.Split(stem)
	var names []string
	if entries, err := os.ReadDir(directory + "."); err == nil {
		for _, entry := range entries {
			if !entry.IsDir() {
				names = append(names, entry.Name())
			}
		}
	}
	for _, same := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
		for _, extension := range wanted {
			var found []string
			for _, name := range names {
				if s, e := textfile.Extension(name); e == extension && same(s, base) {
					found = append(found, directory+name)
				}
			}
			if found != nil {
				slices.SortStableFunc(found, func(a, b string) int { return len(a) - len(b) })
				return found
			}
		}
	}
	return nil
}
