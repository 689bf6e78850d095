\ The orders need more flour than there is. Try: cantle explain examples/bakery.lp
Maximize
 profit: 2 bread + 5 cake + 0.5 rolls
Subject To
 flour: 0.5 bread + 0.3 cake + 0.05 rolls <= 60
 oven: bread + 2 cake + 0.1 rolls <= 400
 sugar: 0.2 cake <= 30
 orders: bread >= 100
Bounds
 cake >= 40
 rolls <= 500
End
