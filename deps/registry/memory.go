package registry

import "sync"

// A memory is what has been read from one store.
type memory struct {
	mu       sync.Mutex
	listings map[string]*listing  // by name
	metadata map[string]*Metadata // by ID
	yanks    map[string]*Yank     // by ID
}

func newMemory() *memory {
	return &memory{listings: map[string]*listing{}, metadata: map[string]*Metadata{}, yanks: map[string]*Yank{}}
}

// remember returns known[key], loading it on a miss. Failures are not kept.
func remember[T any](m *memory, known map[string]*T, key string, load func() (*T, error)) (*T, error) {
	if value := recall(m, known, key); value != nil {
		return value, nil
	}
	value, err := load()
	if err != nil {
		return nil, err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	known[key] = value
	return value, nil
}

func recall[T any](m *memory, known map[string]*T, key string) *T {
	m.mu.Lock()
	defer m.mu.Unlock()
	return known[key]
}

// forget drops what is known of a version that this process has changed.
func (m *memory) forget(changed *Metadata) {
	m.mu.Lock()
	defer m.mu.Unlock()
	delete(m.listings, changed.Name)
	delete(m.metadata, changed.ID())
	delete(m.yanks, changed.ID())
}
