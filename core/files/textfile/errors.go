package textfile

import (
	"fmt"
	"strconv"
)

// maxQuoted keeps a message readable when the file is not what it claims to be.
const maxQuoted = 60

// FormatError reports content that is malformed, unsupported or past a limit. Failures of the
// file system are *fs.PathError instead.
type FormatError struct {
	Path  string
	Line  int // from 1; 0 if no one line is at fault
	Cause string
}

func (e *FormatError) Error() string {
	if e.Line == 0 {
		return fmt.Sprintf("%s: %s", e.Path, e.Cause)
	}
	return fmt.Sprintf("%s:%d: %s", e.Path, e.Line, e.Cause)
}

// Errorf returns a *FormatError.
func Errorf(path string, line int, format string, args ...any) error {
	return &FormatError{Path: path, Line: line, Cause: fmt.Sprintf(format, args...)}
}

// Quote returns text from a file in a form fit for a message.
func Quote[T ~string | ~[]byte](text T) string {
	if len(text) > maxQuoted {
		return strconv.Quote(string(text[:maxQuoted])) + "..."
	}
	return strconv.Quote(string(text))
}
