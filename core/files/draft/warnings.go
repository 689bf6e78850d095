package draft

import (
	"fmt"

	"cantle/core/files/textfile"
)

// Warnings gathers a file's warnings, one of each kind, so that a million alike make one
// message and the caller's function runs on the caller's thread.
type Warnings struct {
	Path  string
	kinds []warning
}

type warning struct {
	format, text string
	more         int
}

// Add records a warning about a line, or about the whole file if line is 0. Its kind is its format.
func (w *Warnings) Add(line int, format string, args ...any) {
	for k := range w.kinds {
		if w.kinds[k].format == format {
			w.kinds[k].more++
			return
		}
	}
	w.kinds = append(w.kinds, warning{format: format, text: textfile.Errorf(w.Path, line, format, args...).Error()})
}

// Report passes the warnings to warn, which may be nil.
func (w *Warnings) Report(warn func(string)) {
	if warn == nil {
		return
	}
	for _, kind := range w.kinds {
		if kind.more > 0 {
			kind.text += fmt.Sprintf(" (and %d more like it)", kind.more)
		}
		warn(kind.text)
	}
}
