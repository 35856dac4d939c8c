name: birthtiming
