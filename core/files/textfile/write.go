package textfile

import (
	"bufio"
	"compress/gzip"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"cantle/core/machine/task"
)

const (
	// maxLinks bounds a chain of symbolic links, as Linux does.
	maxLinks = 40
	// syncStep is how much text may wait for the disk. The last wait, which cannot be stopped, is then short.
	syncStep = 32 << 20
)

// Write gives path what fill writes, compressed if path ends in .gz. The text goes to a new file
// beside path, which replaces it only once complete. A device, a pipe or an open descriptor is
// written directly. The writer keeps its first error, which may be that w was stopped, so fill
// need look at errors only to return early.
func Write(w *task.Worker, path string, fill func(out *bufio.Writer)) error {
	extension := strings.ToLower(filepath.Ext(path))
	if extension == ".bz2" {
		return Errorf(path, 0, "bzip2 can be read but not written; use .gz")
	}
	produce := func(file io.Writer) error { return stream(w, file, extension == ".gz", fill) }
	target, descriptor := followLinks(path)
	old, err := os.Stat(path)
	switch {
	case descriptor || err == nil && !old.Mode().IsRegular():
		err = writeDirectly(path, produce)
	case err == nil || errors.Is(err, fs.ErrNotExist):
		err = replace(target, old, produce)
	}
	// The temporary name would mean nothing to the user.
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return &fs.PathError{Op: "write", Path: path, Err: failure.Err}
	}
	if failure, ok := errors.AsType[*os.LinkError](err); ok {
		return &fs.PathError{Op: "write", Path: path, Err: failure.Err}
	}
	return err
}

func writeDirectly(path string, produce func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	defer file.Close()
	if err := produce(file); err != nil {
		return err
	}
	return file.Close()
}

// replace writes a temporary file and renames it to path. It keeps the permissions of the old
// file, if there is one, and respects them.
func replace(path string, old fs.FileInfo, produce func(io.Writer) error) error {
	if old != nil {
		if err := writeDirectly(path, func(io.Writer) error { return nil }); err != nil {
			return err
		}
	}
	directory, _ := filepath.Split(path)
	temporary := directory + ".cantle-" + rand.Text() + ".tmp"
	file, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer os.Remove(temporary)
	defer file.Close()
	if old != nil {
		_ = file.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	if err := produce(&syncer{file: file}); err != nil {
		return err
	}
	if err := errors.Join(file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(temporary, path)
}

// followLinks returns the file that path stands for, which need not exist yet. It also reports
// whether path, like /dev/stdout, names an open descriptor: replacing that one's file would lose
// what else is written to it.
func followLinks(path string) (target string, descriptor bool) {
	for range maxLinks {
		directory, _ := filepath.Split(path)
		if inProc, _ := filepath.Match("/proc/*/fd/", directory); inProc || directory == "/dev/fd/" {
			return path, true
		}
		next, err := os.Readlink(path)
		if err != nil {
			break
		}
		if path = next; !filepath.IsAbs(next) {
			path = directory + next
		}
	}
	return path, false
}

func stream(w *task.Worker, file io.Writer, compress bool, fill func(*bufio.Writer)) error {
	if compress {
		// Higher levels would take longer than formatting the text does.
		packer, _ := gzip.NewWriterLevel(file, gzip.BestSpeed)
		if err := stream(w, packer, false, fill); err != nil {
			return err
		}
		return packer.Close()
	}
	out := bufio.NewWriterSize(stoppable{w, file}, bufferSize)
	fill(out)
	return out.Flush()
}

// stoppable fails once its worker is stopped.
type stoppable struct {
	worker *task.Worker
	sink   io.Writer
}

func (s stoppable) Write(text []byte) (int, error) {
	if err := s.worker.Err(); err != nil {
		return 0, err
	}
	return s.sink.Write(text)
}

// syncer sends a file to the disk as it is written.
type syncer struct {
	file    *os.File
	waiting int
}

func (s *syncer) Write(text []byte) (int, error) {
	n, err := s.file.Write(text)
	if s.waiting += n; err == nil && s.waiting >= syncStep {
		s.waiting, err = 0, s.file.Sync()
	}
	return n, err
}
