// Package textfile reads text files however they were saved, and writes files whole or not at all.
//
// Input may be plain, gzip or bzip2; UTF-8, UTF-16 or Latin-1; with LF, CRLF or CR endings.
// All of that is told by content, in one pass, so a pipe serves as well as a file.
package textfile

import (
	"bytes"
	"errors"
	"io/fs"
	"os"

	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// Parser consumes the lines of a file. Its methods run one at a time, but on any worker.
type Parser interface {
	// Line receives a line without its ending. The text is valid during the call only.
	Line(text []byte, number int) error
	// Footprint predicts the bytes that the parser may soon take from the Go heap.
	Footprint() int64
}

// Scan feeds the lines of a file to parser and returns their number. The parser's errors come
// back as *FormatError. One worker decompresses ahead while another parses.
func Scan(w *task.Worker, arena *memory.Arena, path string, parser Parser) (lines int, err error) {
	file, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	source, err := decode(file)
	if err != nil {
		return 0, locate(err, path, 0)
	}
	chunks := chunker{source: source}
	var current, ahead []byte
	forecast := memory.Forecast{Arena: arena}
	for last := false; !last; current, ahead = ahead, current {
		last = chunks.done
		var parseErr, readErr error
		w.For(2, func(_ *task.Worker, i int) {
			if i == 0 {
				lines, parseErr = feed(parser, current, lines)
			} else if !last {
				ahead, readErr = chunks.next(ahead)
			}
		})
		if parseErr != nil {
			return lines, locate(parseErr, path, lines)
		}
		if readErr != nil {
			return lines, locate(readErr, path, lines+1)
		}
		if err := w.Err(); err != nil {
			return lines, err
		}
		if err := forecast.Need(parser.Footprint()); err != nil {
			return lines, err
		}
	}
	return lines, nil
}

// feed parses a chunk that follows the line of the given number, and returns the last number reached.
func feed(parser Parser, chunk []byte, number int) (int, error) {
	for len(chunk) > 0 {
		line := chunk
		if end := bytes.IndexByte(chunk, '\n'); end >= 0 {
			line, chunk = chunk[:end], chunk[end+1:]
		} else {
			chunk = nil
		}
		number++
		if err := parser.Line(line, number); err != nil {
			return number, err
		}
	}
	return number, nil
}

func locate(err error, path string, line int) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return failure
	}
	return &FormatError{Path: path, Line: line, Cause: err.Error()}
}
