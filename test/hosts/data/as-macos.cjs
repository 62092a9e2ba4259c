// Preloaded to make Node say that it runs on macOS.
Object.defineProperty(process, 'platform', { value: 'darwin' });
