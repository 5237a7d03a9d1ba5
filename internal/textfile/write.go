package textfile

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
)

// A Batch writes files whole or not at all. Each is written under a temporary name, and they take
// their own names together. Another goroutine may abandon the batch without waiting for a slow disk.
type Batch struct {
	mu                   sync.Mutex
	drafts               []draft
	committed, abandoned bool
}

type draft struct {
	file         *os.File
	path, target string // as the user wrote it, and with links followed
}

var errAbandoned = errors.New("the command was stopped")

// Add prepares data as the content of path. A new file gets the permissions that the umask
// allows, an old one keeps its own, and a symbolic link to a file is followed. A device or
// a pipe is written to at once. Its errors begin with the path.
func (b *Batch) Add(path string, data []byte) error {
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return about(path, b.add(path, path, data, nil))
	case err != nil:
		return about(path, err)
	case old.IsDir():
		return about(path, errFolder)
	case !old.Mode().IsRegular():
		return about(path, os.WriteFile(path, data, 0o666))
	}
	target, err := filepath.EvalSymlinks(path)
	if err != nil {
		return about(path, err)
	}
	return about(path, b.add(path, target, data, old))
}

func (b *Batch) add(path, target string, data []byte, old fs.FileInfo) error {
	mode := fs.FileMode(0o666)
	if old != nil {
		mode = old.Mode().Perm()
	}
	file, err := b.create(path, target, mode)
	if err != nil {
		return err
	}
	if old != nil {
		_ = file.Chmod(mode) // undoes the umask, on the file systems that have permissions
	}
	if _, err = file.Write(data); err == nil {
		err = file.Sync()
	}
	if closeErr := file.Close(); err == nil {
		err = closeErr
	}
	if err != nil {
		b.Abandon()
	}
	return err
}

// create opens a file beside target, because a rename is atomic only within one file system.
func (b *Batch) create(path, target string, mode fs.FileMode) (*os.File, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.abandoned {
		return nil, errAbandoned
	}
	folder, _ := filepath.Split(target)
	file, err := os.OpenFile(folder+".leakcert-"+rand.Text()+".tmp", os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err == nil {
		b.drafts = append(b.drafts, draft{file, path, target})
	}
	return file, err
}

// Commit gives the files their names. After an error, call Abandon.
func (b *Batch) Commit() error {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.abandoned {
		return errAbandoned
	}
	for ; len(b.drafts) > 0; b.drafts = b.drafts[1:] {
		d := b.drafts[0]
		if err := os.Rename(d.file.Name(), d.target); err != nil {
			return about(d.path, err)
		}
	}
	b.committed = true
	return nil
}

// Abandon removes the files that are not committed, and refuses any more.
// It reports whether it came in time, which is before a Commit succeeded.
func (b *Batch) Abandon() bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, d := range b.drafts {
		_ = d.file.Close() // Windows does not remove an open file
		_ = os.Remove(d.file.Name())
	}
	b.drafts, b.abandoned = nil, true
	return !b.committed
}
